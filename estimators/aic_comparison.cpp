#include <fmt/format.h>

#include <algorithm>

#include "estimators/details.hpp"

namespace runrecon {
namespace {

template <class Value>
Value fact(const Document& fit, std::string_view name) {
  return std::get<Value>(find_fact(fit, name)->value);
}

std::vector<double> sorted_observations(const Document& fit) {
  std::vector<double> observed = fit.table("residuals").column("observed").numbers;
  std::sort(observed.begin(), observed.end());
  return observed;
}

/// Why two fits' AICs cannot be compared, or nothing if they can.
std::string obstacle(const Document& fit, const Document& other) {
  for (const Document* one : {&fit, &other}) {
    if (!present(fact<double>(*one, "aic")))
      return fact<std::string>(*one, "model") + " has no AIC";
  }
  const auto of = fact<std::string>(other, "likelihood_of");
  if (of != fact<std::string>(fit, "likelihood_of")) return "it fits different data: " + of;
  return sorted_observations(fit) == sorted_observations(other) ? "" : "it fits different data";
}

}  // namespace

const Cell* find_fact(const Document& document, std::string_view name) {
  for (const auto& [key, cell] : document.facts) {
    if (key == name) return &cell;
  }
  return nullptr;
}

void add_comparison(Document& fit, const std::vector<Document>& others) {
  // The usual rule of thumb: a difference under 2 gives both models about equal support.
  constexpr double kLeastDifference = 2;
  const auto name = fact<std::string>(fit, "model");
  Table table{"comparison",
              "Other models' AIC beside this one's. Lower is better.",
              {{"model", Style::text},
               {"parameters", Style::count},
               {"log_likelihood"},
               {"aic"},
               {"aic_difference"},
               {"verdict", Style::text}}};
  const auto add_row = [&](const Document& one, double difference, const char* verdict) {
    table.add_row({fact<std::string>(one, "model"), fact<double>(one, "estimated_parameters"),
                   fact<double>(one, "log_likelihood"), fact<double>(one, "aic"), difference,
                   verdict});
  };
  add_row(fit, kMissing, "baseline");
  for (const auto& other : others) {
    const auto other_name = fact<std::string>(other, "model");
    if (const std::string cause = obstacle(fit, other); !cause.empty()) {
      add_row(other, kMissing, "cannot be compared");
      fit.lead.push_back(
          fmt::format("{} cannot be compared with {} by AIC, as {}.", other_name, name, cause));
      continue;
    }
    const double difference = fact<double>(other, "aic") - fact<double>(fit, "aic");
    const char* verdict = std::abs(difference) < kLeastDifference ? "about as well"
                          : difference < 0                        ? "better"
                                                                  : "worse";
    add_row(other, difference, verdict);
    fit.lead.push_back(fmt::format("{} fits these data {}: its AIC is {:.1f} {}.", other_name,
                                   verdict, std::abs(difference),
                                   difference < 0 ? "lower" : "higher"));
  }
  fit.tables.push_back(std::move(table));
}

}  // namespace runrecon
