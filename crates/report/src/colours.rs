/// Series colours that colour-blind readers can tell apart: Okabe and Ito's, less the pale yellow.
pub(crate) const SERIES: [(u8, u8, u8); 6] = [
    (213, 94, 0),
    (0, 114, 178),
    (0, 158, 115),
    (230, 159, 0),
    (204, 121, 167),
    (86, 180, 233),
];
