autocmd BufRead,BufNewFile *.tp set filetype=tapeproof
