# A small version of networks.yaml.
version: 2
seed: 1

studies:
  networks:
    kind: networks
    replicates: 30
    simulate: {samples: 20, length: 300, gamma_shape: 0.5, kappa: 10}
    grid:
      theta: [6]
    methods:
      msn: {method: msn}
      tcs: {method: tcs}
      median: {method: median}
      mjn: {method: mjn}
      ump: {method: ump}
    figures:
      - {metrics: [missed, "false"], x: method, label: "Errors, per true connection"}
