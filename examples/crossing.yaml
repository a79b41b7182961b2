# Four lanes cross in a #. In step, the vehicles pass each crossing 3 s apart. Vehicle 2 starts late and
# its radio is dead at first, so the leash holds the others short of it. With `leash: off` it is hit.
name: crossing
radio:
  loss: 0.1
  outages:
    - { from: 0, to: 10, agents: [2] } # s of real time
safety:
  separation: 0.3
  leash: auto # auto | off | seconds
agents:
  # One table of timed waypoints holds all four; each takes the rows with its id.
  - { id: 1, start: 1, path: { file: crossing.csv } }
  - { id: 2, start: 0, rate: 0, limits: { maxAccel: 0.3 }, path: { file: crossing.csv } }
  - { id: 3, start: 1, path: { file: crossing.csv } }
  - { id: 4, start: 1, path: { file: crossing.csv } }
