#include "case/case.hpp"
