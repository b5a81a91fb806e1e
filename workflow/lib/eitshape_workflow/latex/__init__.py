"""Tables and numbers for LaTeX. They compile with pdfLaTeX and the package booktabs, and fit an `article`."""
