#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "datasets/dataset.hpp"
#include "datasets/river.hpp"
#include "datasets/sheet.hpp"

namespace runrecon {

struct ReadOptions {
  /// A river file or a bundled river. If empty, DATA.river.toml beside the file is used, and
  /// failing that the bundled river that knows the most columns.
  std::string river;
  /// The first year of an ADMB file in the older layout, which has no calendar years.
  std::optional<int> first_year;
};

/// Reads a bundled data set, a CSV file or a labelled ADMB file. Throws InputError.
///
///   const Dataset data = load_dataset("kuskokwim-2017");
Dataset load_dataset(const std::string& name_or_path, const ReadOptions& options = {});

Dataset read_dataset(const Source& source, const ReadOptions& options = {});

/// The same for decoded text alone, with no river file beside it.
Dataset parse_dataset(std::string_view text, const std::string& source,
                      const ReadOptions& options = {});

/// Whether the river takes one of the sheet's columns for harvest, as it must in a data set.
bool has_harvest(const Sheet& sheet, const River& river);

/// The CSV text that `parse_dataset` reads back as exactly the same numbers.
std::string to_csv(const Dataset& data);
/// The same with each series under its `key`, however its file spelt the name.
std::string to_keyed_csv(const Dataset& data);

/// Whether the text is an ADMB data file with "#label" lines.
bool is_admb(std::string_view text);

/// Whether such a file is in the newer layout, which gives its years as #fyear and #lyear.
bool admb_has_years(std::string_view text);

/// An ADMB data file as a sheet with the columns of the CSV layout. `first_year` serves for a file
/// that has no years.
Sheet parse_admb(std::string_view text, const std::string& source, int first_year);

/// The weekly columns (rpw.W, chw.W, cew.W, cfw.W), checked; empty if the sheet has none.
/// Marks the columns it reads in `used`.
std::vector<FisheryYear> read_fishery(const Sheet& sheet, std::vector<bool>& used);

}  // namespace runrecon
