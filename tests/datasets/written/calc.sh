#!/bin/sh
printf '%s\n' 'Stiffness' '' ',w,x,y,z' 'p,4.5,-1234.25,=0*B5,2' 'q,1500,=1+2,0.125,-7' \
    'r,2,1e-20,5e6,1' >calc.csv
soffice --headless --convert-to xlsx calc.csv
rm calc.csv
