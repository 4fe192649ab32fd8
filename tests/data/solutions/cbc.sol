Optimal - objective value 11.00000000
      0 a                      1                       5
      1 b                      1                       4
      2 c                      0                       3
      3 n                      1                       2
      4 s                      0                       0
