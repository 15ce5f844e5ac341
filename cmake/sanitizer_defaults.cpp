// Linked into every program of a sanitized build, so that it needs no settings in its environment.

extern "C" {

/// Open MPI and what it loads keep memory past MPI_Finalize. Exodus 6.02 returns from two functions without
/// freeing its status array: one when it only defines sets, the other when a write fails.
const char* __lsan_default_suppressions() {
  return "leak:libmpi.so\n"
         "leak:libopen-pal.so\n"
         "leak:libopen-rte.so\n"
         "leak:libpmix.so\n"
         "leak:libhwloc.so\n"
         "leak:libevent\n"
         "leak:/mca_\n"
         "leak:vasprintf\n"
         "leak:ex_put_concat_sets\n"
         "leak:ex_put_concat_elem_block\n";
}

const char* __lsan_default_options() { return "print_suppressions=0"; }
const char* __ubsan_default_options() { return "print_stacktrace=1"; }

/// Keeps Open MPI's plug-ins loaded: a leak in an unloaded one has no name to be suppressed by.
int dlclose(void*) { return 0; }
}
