# One command gives a working eitshape: conda env create -f environment.yml
name: eitshape
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - contourpy>=1.3
  - h5py>=3.11
  - jinja2>=3.1
  - jsonschema>=4.20
  - markdown-it-py>=3.0
  - matplotlib-base>=3.9
  - meshio>=5.3.5
  - meshpy>=2022.1
  - numpy>=2.0
  - openpyxl>=3.1
  - packaging>=24.0
  - pandas>=2.2
  - pillow>=10.1
  - plotly>=6.0
  - pyamg>=5.2
  - pyyaml>=6.0
  - scikit-fem>=10.0
  - scikit-image>=0.24
  - scipy>=1.15
  - shapely>=2.1
  - threadpoolctl>=3.5
  - tqdm>=4.66
  - xlrd>=2.0.1
  - pip
  - pip: # conda-forge does not have these
      - snakemake>=9.20,<10
      - snakemake-executor-plugin-slurm>=2.1
      - -e .
