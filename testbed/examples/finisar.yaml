# B is a real broadcast-and-select node of three Finisar WSS modules. A and C are emulated.
# See docs/devices/finisar.md.
version: 1
name: finisar
nodes:
  - name: A
  - name: B
    clients: 1
    switch:
      driver: finisar
      slice: 12.5GHz
      inputs: {line-A: 1, line-C: 2, client-1: 3}
      wss:
        line-A:
          address: /dev/ttyUSB0
        line-C:
          address: /dev/ttyUSB1
          attenuation: 2.5
          channel-attenuation: {36: 4}
        client-1:
          address: tcp://192.0.2.20:4001 # through a terminal server
          inputs: {line-A: 1, line-C: 2}
    monitor: # a WSS cannot sense a cut
      driver: openconfig
      address: 192.0.2.21:9339
      ports:
        line-A: {monitor: OPM-1}
        line-C: {monitor: OPM-2}
  - name: C
links:
  - {from: A, to: B}
  - {from: B, to: C}
