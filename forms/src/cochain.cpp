#include <cartan/forms/cochain.hpp>
