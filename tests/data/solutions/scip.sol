objective value:                                   11
b                                                   1 	(obj:4)
c                                                   1 	(obj:3)
n                                                   2 	(obj:2)
