# conda env create -f environment.yml
name: eitshape
channels:
  - conda-forge
dependencies:
  - python=PYTHON
  - pip
  - pip:
      - LISTED_LIBRARIES
      - REQUIREMENT
