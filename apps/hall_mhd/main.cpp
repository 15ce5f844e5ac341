#include <cartan/driver/driver.hpp>
#include <cartan/hall_mhd/model.hpp>

int main(int argc, char** argv) {
  return cartan::driver::main<cartan::hall_mhd::Model>(
      "hall-mhd", argc, argv, "Incompressible Hall MHD by structure-preserving methods.");
}
