format: 1
studies: [decay, outbreak]
samples: 2000
seed: 7
