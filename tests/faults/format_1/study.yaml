format: 1
name: prices
case: case
runs: [dear]
