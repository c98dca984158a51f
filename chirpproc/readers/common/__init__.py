"""What all readers share: the Dataset, its axes and units, and opening files."""
