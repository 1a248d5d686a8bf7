-- Every point of a chart, in one of the cells of time into which its series is cut.
SELECT series, change, time, lag, series * ${cells} + (time - ${first_time}) / ${cell} AS cell FROM ${rows}
