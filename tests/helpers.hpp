#pragma once

#include <gtest/gtest.h>

#include <cmath>
#include <string>
#include <vector>

#include "datasets/io.hpp"
#include "datasets/selection.hpp"
#include "support/error.hpp"
#include "support/files.hpp"

namespace runrecon {

inline Sheet published(const std::string& name) {
  return parse_sheet(read_text_file(TEST_DATA "/published/" + name + ".csv"), name,
                     {"year", "brood_year"});
}

inline std::vector<double> column_of(const Sheet& sheet, const std::string& name) {
  std::vector<double> values(sheet.rows.size());
  for (size_t row = 0; row < values.size(); ++row)
    values[row] = sheet.number(row, sheet.find(name));
  return values;
}

/// Compares a log density's gradient with central differences.
template <class Density>
void expect_right_gradient(Density& density, const std::vector<double>& point) {
  auto gradient = point;
  auto unused = point;
  ASSERT_TRUE(std::isfinite(density(point, gradient)));
  for (size_t i = 0; i < point.size(); ++i) {
    constexpr double kStep = 1e-5;
    auto moved = point;
    moved[i] = point[i] + kStep;
    const double above = density(moved, unused);
    moved[i] = point[i] - kStep;
    const double slope = (above - density(moved, unused)) / (2 * kStep);
    EXPECT_NEAR(gradient[i], slope, 1e-5 * (1 + std::abs(slope))) << i;
  }
}

inline Dataset without(Dataset data, const std::vector<std::string>& selections) {
  for (const auto& text : selections) drop(data, parse_selection(text, "test"));
  return data;
}

/// kuskokwim-2020 as its published runs were fitted: the Takotna counts of 1995-2013 a year later.
inline Dataset shifted_2020() {
  Dataset data = load_dataset("kuskokwim-2020");
  auto& counts = data.find("w.tak")->value;
  for (int year = 2014; year > 1995; --year) counts[year - 1976] = counts[year - 1977];
  counts[1995 - 1976] = kMissing;
  return data;
}

/// Whether `action` throws an InputError whose message has all of these parts.
template <class Action>
testing::AssertionResult refuses(Action action, const std::vector<std::string>& parts) {
  try {
    action();
  } catch (const InputError& error) {
    const std::string message = error.what();
    for (const auto& part : parts) {
      if (message.find(part) == std::string::npos)
        return testing::AssertionFailure() << part << " is not in: " << message;
    }
    return testing::AssertionSuccess();
  }
  return testing::AssertionFailure() << "it was accepted";
}

}  // namespace runrecon
