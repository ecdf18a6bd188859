# R, the packages that `verify` and the tests hold reprokit against, and a Python with rpy2. See `make r-env`.
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - rpy2
  - r-base=4.4
  - r-broom
  - r-car
  - r-data.table
  - r-dplyr
  - r-effectsize
  - r-emmeans
  - r-haven
  - r-icsnp
  - r-jsonlite
  - r-lavaan
  - r-lmertest
  - r-mass
  - r-mice
  - r-psych
  - r-readxl
  - r-rmarkdown
  - r-rrcov
  - r-rstatix
  - r-sandwich
  - r-survival
  - r-tidyr
  - r-vcd
