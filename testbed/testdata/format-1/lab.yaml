# The lab of the stores in this folder. Neither may change once released.
version: 1
grid: {channels: 4}
nodes:
  - {name: A}
  - {name: B, converters: {count: 2}}
  - {name: C}
links:
  - {from: A, to: B}
  - {from: B, to: C}
  - {from: A, to: C}
