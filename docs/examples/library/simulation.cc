// Cools a built-in model through its critical point, carrying the spins from one T to the next.

#include <wolff/wolff.h>

#include <cstdio>
#include <vector>

int main() {
  const wolff::RunConfig config = {.model = "xy",
                                   .size = {8, 8, 8},
                                   .temperature = 2.2,
                                   .potential = "0.1*cos(4*theta)",
                                   .seed = 1};
  const auto simulation = wolff::Simulation::Create(config).value();
  const auto& observables = simulation->plan().series.observables;
  for (const double temperature : {2.6, 2.2, 1.8}) {
    std::vector<std::vector<double>> columns;
    absl::Status status = simulation->SetTemperature(temperature);
    if (status.ok()) status = simulation->Advance(10'000, {}, columns);
    if (!status.ok()) {
      std::fprintf(stderr, "%s\n", status.ToString().c_str());
      return 1;
    }
    const auto estimates = wolff::EstimateSeries(columns, observables, temperature);
    std::printf("T %.1f %s %.4f +- %.4f\n", temperature, observables[0].name.c_str(),
                estimates[0].mean, estimates[0].error);
  }
}
