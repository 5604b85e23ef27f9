# B is a real 32x32 Polatis between fixed multiplexers. A and C are emulated.
# See docs/devices/polatis.md.
version: 1
name: polatis
grid: {channels: 8, first: 193.1THz, spacing: 100GHz}
nodes:
  - name: A
  - name: B
    clients: 2
    switch:
      driver: polatis
      address: 192.0.2.10
      user: oxc
      auth-password-env: POLATIS_AUTH_PASSWORD
      privacy-password-env: POLATIS_PRIVACY_PASSWORD
      traps: 0.0.0.0:1162
      ports: # inputs are 1-32 and outputs 33-64
        line-A: {in: 1-8, out: 33-40, sense: 31}
        line-C: {in: 9-16, out: 41-48, sense: 32}
        client-1: {in: 17-20, out: 49-52, channels: 1-4} # a bank of four channels
        client-2: {in: 21, out: 53} # one signal, on any channel
  - name: C
links:
  - {from: A, to: B}
  - {from: B, to: C}
