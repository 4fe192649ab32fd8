Maximize
 5 a + 4 b + 3 c + 2 n
Subject To
 w: 3 a + 2 b + 2 c + n + s = 6
Bounds
 n <= 2
Binary
 a b c
General
 n
End
