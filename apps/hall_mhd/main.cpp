#include <cartan/driver/driver.hpp>

#include "model.hpp"

int main(int argc, char** argv) {
  return cartan::driver::main<hall_mhd::Model>(
      "hall-mhd", argc, argv, "Incompressible Hall MHD by a structure-preserving, dual-field method.");
}
