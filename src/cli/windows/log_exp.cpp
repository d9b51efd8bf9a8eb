// MinGW's log and exp run on the x87 unit, at a tenth of the speed of the series. The linker's
// --wrap sends the Windows program's calls here, and gives the originals the prefix __real_.

#include "support/log_exp.hpp"

using runrecon::ExpSeries;
using runrecon::Log1pSeries;
using runrecon::LogSeries;

// NOLINTBEGIN(readability-identifier-naming)
extern "C" {

double __real_exp(double x);
double __real_log(double x);
double __real_log1p(double x);

double __wrap_exp(double x) { return ExpSeries::covers(x) ? ExpSeries::of(x) : __real_exp(x); }
double __wrap_log(double x) { return LogSeries::covers(x) ? LogSeries::of(x) : __real_log(x); }
double __wrap_log1p(double x) {
  return Log1pSeries::covers(x) ? Log1pSeries::of(x) : __real_log1p(x);
}
}
// NOLINTEND(readability-identifier-naming)
