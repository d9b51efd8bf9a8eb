#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace runrecon::inline support {

std::string_view trim(std::string_view text);
std::string lower_case(std::string_view text);
std::vector<std::string> split(std::string_view text, char separator);
std::string join(const std::vector<std::string>& parts, std::string_view separator = ", ");
std::string replace_all(std::string text, std::string_view from, std::string_view to);

/// Whether `text` matches a pattern with `*` and `?`, in any letter case. Brackets are literal.
bool glob_match(std::string_view pattern, std::string_view text);

/// The whole of `text` as a finite number with a decimal point, or nothing.
std::optional<double> parse_number(std::string_view text);
std::optional<int> parse_integer(std::string_view text);

/// 1234567.8 as "1,234,568".
std::string with_thousands(double value);

/// "Did you mean 'x'? Valid choices: x, y." for a `given` word that is not among `choices`.
std::string valid_choices(std::string_view given, const std::vector<std::string>& choices);

/// A user's text made fit for a message: quoted, shortened, without control characters.
std::string quote(std::string_view text);

/// A name as one component of a file or HDF5 path: unsafe bytes become %XX.
std::string path_component(std::string_view name);

/// The 64-bit FNV-1a hash, which is the same on every platform.
std::uint64_t stable_hash(std::string_view text);

}  // namespace runrecon::inline support
