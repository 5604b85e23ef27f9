# Real ITLA lasers on emulated switches: one feeds a client port of A, and one
# is the transmitter of a converter at B. See docs/devices/itla.md.
version: 1
name: itla
nodes:
  - name: A
    clients:
      - laser:
          driver: itla
          address: /dev/ttyUSB0
          power: 10
  - name: B
    converters:
      devices:
        - driver: itla
          address: tcp://192.0.2.20:4002
          tune-time: 45s
  - name: C
links:
  - {from: A, to: B}
  - {from: B, to: C}
