#pragma once

// Early returns for absl::Status, which Abseil does not ship.

#include <utility>

#include "absl/status/status.h"
#include "absl/status/statusor.h"

#define WOLFF_RETURN_IF_ERROR(expression)                               \
  do {                                                                  \
    if (absl::Status wolff_status = (expression); !wolff_status.ok()) { \
      return wolff_status;                                              \
    }                                                                   \
  } while (false)

// NOLINTBEGIN(bugprone-macro-parentheses): `target` may be a declaration.
#define WOLFF_ASSIGN_OR_RETURN(target, expression) \
  WOLFF_ASSIGN_OR_RETURN_VIA(WOLFF_CONCAT(wolff_result_, __LINE__), target, expression)
#define WOLFF_ASSIGN_OR_RETURN_VIA(result, target, expression) \
  auto result = (expression);                                  \
  if (!result.ok()) return std::move(result).status();         \
  target = *std::move(result)
// NOLINTEND(bugprone-macro-parentheses)
#define WOLFF_CONCAT(a, b) WOLFF_CONCAT_TOKENS(a, b)
#define WOLFF_CONCAT_TOKENS(a, b) a##b
