function mpc = grid
% A made-up ring of five buses, with generators at buses 1 and 4.
mpc.version = '2';
mpc.baseMVA = 100;

%   bus type  Pd  Qd Gs Bs area Vm Va baseKV zone Vmax Vmin
mpc.bus = [
    1   2      0   0  0  0  1   1  0  230    1    1.1  0.9;
    2   1     90  30  0  0  1   1  0  230    1    1.1  0.9;
    3   3     60  20  0  0  1   1  0  230    1    1.1  0.9;
    4   2      0   0  0  0  1   1  0  230    1    1.1  0.9;
    5   1    120  40  0  0  1   1  0  230    1    1.1  0.9;
];

%   from to r     x     b  rateA rateB rateC ratio angle status
mpc.branch = [
    1    2  0.01  0.08  0  250   250   250   0     0     1;
    2    3  0.02  0.12  0  250   250   250   0     0     1;
    3    4  0.01  0.09  0  250   250   250   0     0     1;
    4    5  0.02  0.10  0  250   250   250   0     0     1;
    5    1  0.01  0.07  0  250   250   250   0     0     1;
];
