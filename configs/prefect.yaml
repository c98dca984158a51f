# The deployments of `chirpproc serve`, for a work pool: `prefect deploy --all --prefect-file configs/prefect.yaml`.
# CHIRPPROC_LAB is the absolute path of a folder with inbox, reports and site.yaml, the same for every worker.
name: chirpproc

# The flows are in the installed package, so a worker has no code to fetch.
pull:
  - prefect.deployments.steps.set_working_directory:
      directory: "{{ $CHIRPPROC_LAB }}"

definitions:
  pool: &pool
    name: lab
    job_variables:
      env: {CHIRPPROC_INBOX: "{{ $CHIRPPROC_LAB }}/inbox"}
  parameters: &parameters
    path: "{{ $CHIRPPROC_LAB }}/inbox"
    out: "{{ $CHIRPPROC_LAB }}/reports"
    site: "{{ $CHIRPPROC_LAB }}/site.yaml"

deployments:
  - name: manual
    entrypoint: chirpproc_pipelines.flows.process_lab_data
    work_pool: *pool
    parameters: *parameters

  - name: scheduled
    entrypoint: chirpproc_pipelines.flows.process_lab_data
    work_pool: *pool
    parameters:
      <<: *parameters
      scheduled: true
    paused: false  # a `serve` that had this deployment before has paused it
    schedules:
      - interval: 900
    # The output folder's lock keeps passes apart. Prefect's own limit would stay taken after a power cut.
    concurrency_limit: null

  - name: manual
    entrypoint: chirpproc_pipelines.flows.parameter_sweep
    work_pool: *pool
    parameters: *parameters
