# The environment of pyproject.toml, for conda users. Add the package itself with `pip install .`
name: eitshape
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - pip
  - pip:
      - contourpy>=1.3
      - h5py>=3.11
      - jsonschema>=4.20
      - matplotlib>=3.9
      - meshio>=5.3
      - meshpy>=2022.1
      - numpy>=2.0
      - openpyxl>=3.1
      - pandas>=2.2
      - pillow>=10.1
      - pyyaml>=6.0
      - scikit-fem>=10.0
      - scipy>=1.14
      - shapely>=2.1
      - snakemake>=9.20
      - snakemake-executor-plugin-slurm>=2.0
      - threadpoolctl>=3.5
      - tqdm>=4.66
