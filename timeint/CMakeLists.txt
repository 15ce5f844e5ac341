cartan_library(timeint)
