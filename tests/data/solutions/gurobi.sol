# Objective value = 11
a 1
b 1
c 0
n 1
s 0
