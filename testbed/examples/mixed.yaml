# A ring with a real node of each family, closed by two emulated nodes.
version: 1
name: mixed
grid: {channels: 4, first: 193.1THz, spacing: 50GHz}
nodes:
  - name: A
    clients: 1
    switch:
      driver: openconfig
      address: 192.0.2.30:9339
      ca: secrets/router-ca.crt
      username: oxc
      password-file: secrets/router-password
      ports:
        line-E: {in: LINE-1-IN, out: LINE-1-OUT}
        line-B: {in: LINE-2-IN, out: LINE-2-OUT}
        client-1: {in: ADD-1, out: DROP-1}
  - name: B
    clients: 1
    switch:
      driver: polatis
      address: 192.0.2.10
      community-env: POLATIS_COMMUNITY
      ports: # a 16x16
        line-A: {in: 1-4, out: 17-20, sense: 15}
        line-C: {in: 5-8, out: 21-24, sense: 16}
        client-1: {in: 9-12, out: 25-28}
        conv-1: {in: 13, out: 29}
    converters:
      devices:
        - driver: itla
          address: /dev/ttyUSB3
  - name: C
    clients: 1
    switch:
      driver: finisar
      slice: 6.25GHz
      inputs: {line-B: 1, line-D: 2, client-1: 3}
      wss:
        line-B:
          address: /dev/ttyUSB0
        line-D:
          address: /dev/ttyUSB1
        client-1:
          address: /dev/ttyUSB2
  - name: D
    switch: {driver: polatis} # no address, so emulated
  - name: E
links:
  - {from: A, to: B}
  - {from: B, to: C}
  - {from: C, to: D}
  - {from: D, to: E}
  - {from: E, to: A}
