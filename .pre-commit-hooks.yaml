- id: plst-clones
  name: plst clones
  description: Fail on copied code, past the threshold or baseline in pyproject.toml.
  entry: plst clones
  language: python
  # A copy and its original can be in any two files, so the whole tree is read.
  pass_filenames: false
  types: [text]
