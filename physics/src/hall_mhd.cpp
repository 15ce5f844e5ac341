#include <cartan/physics/hall_mhd.hpp>
