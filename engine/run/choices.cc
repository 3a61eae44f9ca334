#include "engine/run/choices.h"

#include <charconv>

#include "common/status_macros.h"
#include "engine/base/errors.h"
#include "engine/run/config_checks.h"

namespace wolff::internal {
namespace {

// The shortest text that reads back as the same number.
std::string ExactText(double number) {
  char text[32];
  return {text, std::to_chars(text, text + sizeof text, number).ptr};
}

template <class Number>
bool ReadExact(const std::string& text, Number& number) {
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  return error == std::errc() && end == text.data() + text.size();
}

absl::Status UnknownToRelease(const std::string& what) {
  return BadValue("resolved", "this release cannot run '", what, "'; upgrade wolff");
}

absl::StatusOr<MoveChoice> ReadMoveChoice(const ResolvedRun::Settings& settings) {
  MoveChoice choice;
  for (const auto& [name, text] : settings) {
    if (name == "move") choice.move = text;
    const bool known = name == "move" ||
                       (name == "sigma" && ReadExact(text, choice.sigma.emplace())) ||
                       (name == "evertz_x" && ReadExact(text, choice.evertz_x));
    if (!known) return UnknownToRelease(absl::StrCat(name, "=", text));
  }
  return choice;
}

}  // namespace

ResolvedRun WriteChoices(const Choices& choices) {
  const MoveChoice& move = choices.clusters;
  ResolvedRun::Settings settings = {{"move", move.move}};
  if (move.sigma) settings["sigma"] = ExactText(*move.sigma);
  if (move.evertz_x != 1) settings["evertz_x"] = ExactText(move.evertz_x);
  ResolvedRun run = {.layout = choices.tiles ? "tiles" : "graph",
                     .updates = {{.name = "wolff", .settings = std::move(settings)}},
                     .columns = choices.columns};
  if (move.harmonic != 0) run.measurement["harmonic"] = absl::StrCat(move.harmonic);
  if (choices.wave_axis >= 0) run.measurement["wave_axis"] = absl::StrCat(choices.wave_axis);
  return run;
}

absl::StatusOr<Choices> ReadChoices(const ResolvedRun& resolved, const Lattice& lattice) {
  constexpr int kMostTurns = 1 << 20;
  if (resolved.layout != "tiles" && resolved.layout != "graph")
    return UnknownToRelease(resolved.layout);
  if (resolved.warm_up_version != 1 || resolved.stream_version != 1) {
    return UnknownToRelease(
        absl::StrCat("warm-up ", resolved.warm_up_version, ", streams ", resolved.stream_version));
  }
  if (resolved.updates.empty()) return UnknownToRelease("no update");
  for (const ResolvedRun::Update& update : resolved.updates) {
    // The model draws the moves, so all clusters share their settings.
    if (update.name != "wolff" || update.settings != resolved.updates[0].settings ||
        update.count < 1 || update.count > kMostTurns) {
      return UnknownToRelease(absl::StrCat(update.count, "*", update.name));
    }
  }
  Choices choices;
  choices.tiles = resolved.layout == "tiles";
  choices.columns = resolved.columns;
  WOLFF_ASSIGN_OR_RETURN(choices.clusters, ReadMoveChoice(resolved.updates[0].settings));
  for (const auto& [name, text] : resolved.measurement) {
    int& axis = choices.wave_axis;
    const bool known = (name == "harmonic" && ReadExact(text, choices.clusters.harmonic)) ||
                       (name == "wave_axis" && ReadExact(text, axis) && axis >= 0 &&
                        axis < std::ssize(lattice.size()) && lattice.periodic(axis));
    if (!known) return UnknownToRelease(absl::StrCat(name, "=", text));
  }
  // An automatic sigma may be smaller than one that can be given.
  MoveChoice checked = choices.clusters;
  if (checked.sigma > 0 && checked.sigma < 1) checked.sigma.reset();
  WOLFF_RETURN_IF_ERROR(CheckMoveNumbers(checked));
  return choices;
}

}  // namespace wolff::internal
