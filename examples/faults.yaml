# Four stacked figures of eight, and much that goes wrong. "dmpc sim" flies one seed, and
# "dmpc campaign examples/faults.yaml --runs 100" flies many.
name: faults
radio:
  loss: 0.2
  burst: { share: 0.1, length: 0.5 } # each link is dead a tenth of the time, half a second at a go
positionNoise: 0.002 # m
safety:
  separation: [0.2, 0.2, 0.4] # m: an ellipsoid, taller than wide
agents:
  - id: 1
    path:
      lissajous: &eight { center: [0, 0, 0.5], amplitude: [1.5, 0.75, 0], period: [24, 12, 24], duration: 72 }
  - { id: 2, start: 1, path: { lissajous: *eight, offset: [0, 0, 0.8] } }
  - { id: 3, start: 2, path: { lissajous: *eight, offset: [0, 0, 1.6] }, arithmetic: fixed }
  - { id: 4, start: 3, path: { lissajous: *eight, offset: [0, 0, 2.4] }, clockSkew: 0.01 }

# These happen on every flight, at these seconds of real time.
faults:
  - { kind: reboot, from: 8, to: 10, agents: [2] }
  - { kind: partition, from: 18, to: 24, agents: [1, 2] }
  - { kind: latePackets, from: 28, to: 33, chance: 0.3, delay: 0.2 }
  - { kind: nanPosition, from: 36, to: 38, agents: [4] }

# Each seed draws these anew, from [least, most].
uncertain:
  start: [0, 2] # s, added to each agent's start
  loss: [0, 0.6]
  wind: [0, 1] # m/s, from any direction
  clockSkew: [-0.02, 0.02]
  faults:
    - { kind: outage, chance: 0.5, from: [5, 45], length: [1, 5] }
    - { kind: oneWay, chance: 0.25, from: [5, 45], length: [2, 8] }
