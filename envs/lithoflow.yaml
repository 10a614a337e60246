# For `snakemake --sdm conda`, or `conda env create -f envs/lithoflow.yaml`.
name: lithoflow
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python >=3.11
  - filelock >=4.2.1
  - h5py >=3.11
  - jinja2 >=3.1
  - lxml >=5
  - matplotlib-base >=3.9
  - netcdf4 >=1.7
  - numba >=0.61
  - numpy >=2.0
  - obspy >=1.5
  - pandas >=2.2
  - pillow >=10
  - pydantic >=2.9
  - pygments >=2.17
  - pyyaml >=6
  - requests >=2.32
  - scipy >=1.14
  - threadpoolctl >=3.5
  - tqdm >=4.66
  - urllib3 >=2.2
  - xarray >=2026.1
  - pip
  - pip:
      - disba>=0.7
      - pymseed>=0.9.6
      - snakemake>=9.20
