#include <filesystem>
#include <fstream>
#include <numeric>
#include <random>

#include "results/store.hpp"
#include "simulation/replicates.hpp"
#include "support/process.hpp"
#include "tests/helpers.hpp"

namespace runrecon {
namespace {

/// Everything that the commands read from a file.
std::string contents(const std::string& path) {
  const ResultReader file(path);
  const Outline& outline = file.outline();
  std::string all = file.header().command + file.header().program + outline.resolved +
                    outline.name + outline.description + outline.data_digest;
  for (const auto& axis : outline.levels) {
    for (const auto& level : axis) all += level.name + level.sweep + level.dropped_project;
  }
  const auto append = [&](const std::vector<double>& array) {
    all.append(reinterpret_cast<const char*>(array.data()), array.size() * sizeof(double));
  };
  append(file.read_cell(0, 0, file.replicates()).fits.run);
  file.for_each_slice([&](Results& slice) {
    for (const auto* array : slice.arrays()) append(*array);
  });
  file.for_each_failures([&](const std::vector<Failure>& failures) {
    all += to_csv(failure_table(outline, failures));
    return true;
  });
  return file.has_summary() ? all + to_json(file.summary()) : all;
}

void write_study(const std::string& path, Storage storage) {
  const Study study = parse_study({"s.toml", "", "designs.thin.random.lose_projects = 0.9"});
  Results results = run_replicates(study, 1, 12);
  ASSERT_FALSE(results.failures.empty());
  ResultWriter writer(path + ".tmp", {.outline = study.outline, .command = "a test"}, storage);
  writer.append(results);
  if (storage == Storage::named) writer.add_summary();
  writer.commit(path);
}

/// Flips one bit at a time, every second one in the heap of strings, and returns how many flips
/// were neither refused nor harmless. RUNRECON_FLIPS asks for a longer run.
int unnoticed_flips(const std::string& path) {
  const std::string good = read_bytes(path);
  const std::string expected = contents(path);
  std::vector<size_t> heaps;
  for (size_t at = good.find("GCOL"); at != std::string::npos; at = good.find("GCOL", at + 1))
    heaps.push_back(at);
  const char* asked = std::getenv("RUNRECON_FLIPS");
  const int flips = asked != nullptr ? std::stoi(asked) : 300;
  std::fstream file(path, std::ios::in | std::ios::out | std::ios::binary);
  std::mt19937 random(1);
  int unnoticed = 0;
  int refused = 0;
  for (int flip = 0; flip < flips; ++flip) {
    const size_t start = heaps.at(random() % heaps.size());
    const size_t at = flip % 2 == 0 ? random() % good.size() : start + random() % 4096;
    const auto put = [&](int byte) {
      file.seekp(static_cast<std::streamoff>(at)).put(static_cast<char>(byte)).flush();
    };
    put(good.at(at) ^ 1 << random() % 8);
    try {
      unnoticed += contents(path) == expected ? 0 : 1;
    } catch (const InputError&) {
      ++refused;
    }
    put(good[at]);
  }
  EXPECT_GT(refused, flips / 10);
  return unnoticed;
}

TEST(Chunks, AreReadAndCheckedAsTheLibraryWroteThem) {
  const TemporaryFile temporary("", ".h5");
  const std::string& path = temporary.path();
  std::vector<double> values(2100);
  std::iota(values.begin(), values.end(), 0.123456789);
  {
    const auto file = hdf5::create_file(path);
    hdf5::append(hdf5::create_dataset(file, "x", hdf5::Type::real, 7, 150), values);
  }
  const auto opened = hdf5::open_file(path);
  const auto dataset = hdf5::open(opened, "x");
  EXPECT_FALSE(hdf5::find_chunk(dataset, 10, 100, 7));
  const auto place = hdf5::find_chunk(dataset, 150, 150, 7).value_or(hdf5::ChunkPlace{});
  std::vector<double> out;
  const auto read = [&] {
    std::FILE* file = std::fopen(path.c_str(), "rb");
    const bool sound = hdf5::read_chunk(file, place, out);
    std::fclose(file);
    return sound;
  };
  EXPECT_TRUE(read());
  EXPECT_EQ(out, std::vector(values.begin() + 1050, values.end()));
  std::fstream(path, std::ios::in | std::ios::out | std::ios::binary)
      .seekp(static_cast<std::streamoff>(place.address + 5000))
      .put('!');
  EXPECT_FALSE(read());
}

TEST(Damage, AFlippedBitIsRefusedOrHarmless) {
  for (const Storage storage : {Storage::named, Storage::packed}) {
    const TemporaryFile file("", ".h5");
    write_study(file.path(), storage);
    EXPECT_EQ(unnoticed_flips(file.path()), 0);
  }
}

TEST(Damage, AFileWithoutChecksumsOfTextCannotCrashTheReader) {
  const TemporaryFile file(read_bytes(TEST_DATA "/format-1/checkpoint.h5"), ".h5");
  EXPECT_GT(unnoticed_flips(file.path()), 0);  // changed letters cannot be seen there
}

TEST(Damage, LongColumnsOfTextAreCheckedInAnySlices) {
  const TemporaryFile path("", ".h5");
  Table table{.columns = {{"word", Style::text}}};
  for (int row = 0; row < 1500; ++row) table.add_row({row % 7 == 0 ? "" : std::to_string(row)});
  const hdf5::Handle file = hdf5::create_file(path.path());
  hdf5::write_table(file, "/t", table);
  hdf5::append_table(file, "/t", table);
  hdf5::flush(file);
  const Table slice = hdf5::read_table(file, "/t", 1000, 1500);
  ASSERT_EQ(slice.rows(), 1500U);
  for (size_t row = 0; row < 1500; ++row)
    EXPECT_EQ(slice.text("word", row), table.text("word", (row + 1000) % 1500));
}

}  // namespace
}  // namespace runrecon
