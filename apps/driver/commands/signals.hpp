#pragma once

namespace cartan::driver {

/// What a signal asks of a run, in rising order of urgency.
enum class Request { none, save, save_and_stop };

/// From now on SIGUSR1 asks to save, and SIGTERM and SIGINT to save and stop. Another SIGINT, over a second
/// after the first, ends the process at once.
void catch_signals();

/// The most urgent request that any rank has had since the last call. Collective.
Request take_request();

/// Makes a write past the limit on file size fail as on a full disk, where it would end the process.
void survive_file_size_limit();

}  // namespace cartan::driver
