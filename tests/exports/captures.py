"""Small captures in the containers that signal analysers write."""

import io
import tarfile


def iq_tar(stored, rate, volts, form="complex"):
    """Return an iq.tar of numbers that are ordered by sample, channel and part."""
    name = f"capture.{form}.{stored.shape[1]}ch.{stored.dtype.name}"
    settings = f"""<?xml version="1.0" encoding="UTF-8"?>
<RS_IQ_TAR_FileFormat fileFormatVersion="2">
<Samples>{len(stored)}</Samples><Clock unit="Hz">{rate}</Clock><Format>{form}</Format>
<DataType>{stored.dtype.name}</DataType><ScalingFactor unit="V">{volts}</ScalingFactor>
<NumberOfChannels>{stored.shape[1]}</NumberOfChannels><DataFilename>{name}</DataFilename>
<UserData><RohdeSchwarz><CenterFrequency unit="Hz">9.4e9</CenterFrequency></RohdeSchwarz></UserData>
</RS_IQ_TAR_FileFormat>"""
    content = io.BytesIO()
    with tarfile.open(fileobj=content, mode="w") as archive:
        for file, held in (("capture.xml", settings.encode()), (name, stored.tobytes())):
            member = tarfile.TarInfo(file)
            member.size = len(held)
            archive.addfile(member, io.BytesIO(held))
    return content.getvalue()
