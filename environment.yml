# For conda and Binder. From a clone: conda env create -f environment.yml
name: sslab
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.11  # Binder reads only an exact version
  - anywidget>=0.9.18
  - contourpy>=1.2
  - ipykernel>=6.29
  - ipywidgets>=8.1.5
  - jinja2>=3.1
  - jupyter_server>=2.14
  - jupyterlab>=4.3
  - lazy-loader>=0.4
  - matplotlib-base>=3.10
  - mistune>=3.0
  - numba>=0.61
  - numpy>=2.0
  - pandas>=2.2
  - pillow>=10
  - platformdirs>=4
  - psutil>=5.9
  - pygments>=2.17
  - python-calamine>=0.3
  - scipy>=1.14
  - segno>=1.6
  - voila>=0.5.13,<0.6
  - pip
  - pip:
      - --editable .
