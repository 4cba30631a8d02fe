"""For each real folder: its shape, its number of edges, and patterns for its values, edges and nodes."""

FOLDERS = {
    "pems-i5": ((168, 303, 3), 302, "values*", "edges*", "nodes*"),
    "pems04": ((684, 307, 3), 340, "*.npz", "distance*", "none"),
    "metr-la": ((2016, 207, 1), 1313, "*speed*", "*adj*", "*locations*"),
    "chickenpox": ((522, 20, 1), 41, "*chickenpox*", "*edges*", "*centroids*"),
    "beijing-air": ((336, 12, 12), 25, "values*", "edges*", "nodes*"),
    "pems-raw": ((576, 96, 3), 95, "*.parquet", "none", "*meta*"),
}
