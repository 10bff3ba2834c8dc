"""Tables, units and data sets.

A table goes one way, and each stage knows only those before it:

1. bytes: `sources` opens a file or a DataFrame;
2. grid: `delimited` and `workbooks` give bare cells;
3. header: `header` finds the grid and the row that name the columns sought;
4. roles: `roles` gives each column its meaning, by the headings in `vocabulary`;
5. values: `body` tells data from the rest, and `values` converts it. `unused` then answers for every other column,
   once `validity` has taken out the rows that one marks as not valid.

`table` runs the stages. `lab`, `logs`, `loads` and `trials` say which columns they want, and what their rows
mean.
"""
