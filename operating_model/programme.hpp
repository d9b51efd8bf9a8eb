#pragma once

#include <cstdint>
#include <vector>

#include "operating_model/design.hpp"
#include "operating_model/random.hpp"
#include "operating_model/record.hpp"

namespace runrecon {

/// A design laid over the record: which series exist, and in which years each one runs.
class Programme {
 public:
  /// What the sampler needs to know about one series.
  struct Station {
    std::uint64_t key = 0;       ///< its random stream, from its name
    int stock = -1;              ///< the stock that an escapement project sees
    double error_sd = kMissing;  ///< the design's own, in years that `error_sd_in` does not set
    double real_sd = kMissing;   ///< the residual SD in the record
    bool at_risk = false;        ///< of random loss, in some year
    // By year, or empty if they are the same in every year.
    std::vector<double> error_sd_in;
    std::vector<char> at_risk_in;
    double index_scale = 1;  ///< a run index's q, or an escapement estimate's share

    double design_sd(size_t y) const { return error_sd_in.empty() ? error_sd : error_sd_in[y]; }
    bool is_at_risk(size_t y) const {
      return at_risk && (at_risk_in.empty() || at_risk_in[y] != 0);
    }
  };

  /// Throws InputError if the design names something that is not there.
  Programme(const Record& record, const Design& design, int last_year);

  /// A data set whose observations are 1 where they are planned, with the CV as their `sd`.
  /// Its harvest and fishery are the record's.
  const Dataset& plan() const { return plan_; }
  /// The fishery as it is fished, whatever the design leaves out of the data.
  const std::vector<FisheryYear>& fishery() const { return fishery_; }
  const std::vector<std::array<FishingWeek, kPooledWeeks>>& weeks() const { return weeks_; }
  const std::vector<Station>& stations() const { return stations_; }
  const Design::AgeSamples& age_samples() const { return design_.ages; }
  int stocks_needed() const { return stocks_needed_; }
  /// Where the design does less than it seems to ask for.
  const std::vector<std::string>& notes() const { return notes_; }

  /// Adds this design's new escapement projects to the record that it was made from. See
  /// `with_new_projects`.
  void enter_new_projects(Record& record) const;
  /// The project or estimate whose loss, in some years or all, is the only difference from
  /// `baseline`, or "".
  std::string sole_loss(const Programme& baseline) const;

  /// Removes what this replicate loses by chance from a copy of the plan, or a sample of it.
  void lose_at_random(Dataset& data, const Random& random) const;
  /// Removes what this design does not observe from data with its years and first columns.
  void keep_planned(Dataset& data) const;
  /// Whether this design's data are those of `whole` with some observations left out.
  bool is_part_of(const Programme& whole) const;
  /// Gives `data` the numbers of a sample of such a whole, less what this design does not observe
  /// or loses by chance. `data` may be the sample.
  void thin(const Dataset& whole, const Random& random, Dataset& data) const;

  /// The chance that random loss spares this series in this year.
  double chance_kept(size_t series, size_t year) const;
  /// The mean number of projects in each year.
  std::vector<double> mean_projects() const;

 private:
  void check_years(const YearSet& years, const std::string& name, const std::string& place);
  void note_overrun(const YearSet& years, const std::string& name);
  void add(const Design::Addition& addition);
  void set_up_stations(const Record& record);
  void set_errors(const Series& series, Station& station) const;
  void set_risk(const Series& series, Station& station) const;

  Design design_;
  Dataset plan_;
  std::vector<FisheryYear> fishery_;
  std::vector<std::array<FishingWeek, kPooledWeeks>> weeks_;
  std::vector<Station> stations_;
  std::vector<bool> fishing_weeks_;  ///< whether each week of each year has its effort in the plan
  bool drops_weeks_ = false;
  int stocks_needed_ = 0;
  std::vector<std::string> notes_;
};

/// The record with a stock for each escapement project that these designs add. Any number of
/// programmes can then be laid over it, in any order, and each project sees the same stock in all.
Record with_new_projects(Record record, std::span<const Design> designs, int last_year);

}  // namespace runrecon
