# B is a real wavelength router that speaks OpenConfig over gNMI. A and C are emulated.
# See docs/devices/openconfig.md.
version: 1
name: openconfig
nodes:
  - name: A
  - name: B
    clients: 1
    switch:
      driver: openconfig
      address: 192.0.2.30:9339
      ca: secrets/router-ca.crt
      username: oxc
      password-file: secrets/router-password
      dark-below: -35
      ports:
        line-A: {in: LINE-1-IN, out: LINE-1-OUT}
        line-C: {in: LINE-2-IN, out: LINE-2-OUT}
        client-1: {in: ADD-1, out: DROP-1}
  - name: C
links:
  - {from: A, to: B}
  - {from: B, to: C}
