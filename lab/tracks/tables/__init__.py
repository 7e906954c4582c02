"""Tables as people save them, in text or in a workbook: cells, headers, numbers and dates."""
