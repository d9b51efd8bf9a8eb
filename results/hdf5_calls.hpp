#pragma once

// What the files behind hdf5.hpp share.

#include <hdf5.h>

#include "results/hdf5.hpp"

namespace runrecon::hdf5 {

void quiet();
void check(herr_t status, const std::string& what);
Handle property_list(hid_t kind);
Handle text_type();
Handle link_creation();
/// A list of `count` values, or a scalar if that is 0.
void write_attribute(const Handle& object, const std::string& name, hid_t type, const void* value,
                     hsize_t count = 0);
/// The size of each string of a type whose strings have one size, as other programs write; else 0.
size_t fixed_size(const Handle& type);
std::string unpadded(std::string_view text, const Handle& type);
/// Stored as doubles, which every reader takes. Files of runrecon 1.0 have none.
std::vector<std::uint32_t> read_checksums(const Handle& object, const std::string& name);
void write_checksums(const Handle& object, const std::string& name,
                     const std::vector<std::uint32_t>& sums);

}  // namespace runrecon::hdf5
