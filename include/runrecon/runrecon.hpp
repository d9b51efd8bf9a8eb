#pragma once

// The whole interface of the library. This header, and those that it reaches, are installed.

#include "datasets/io.hpp"
#include "datasets/selection.hpp"
#include "estimators/data_generator.hpp"
#include "estimators/details.hpp"
#include "estimators/diagnostics/diagnostics.hpp"
#include "estimators/fit.hpp"
#include "forecast/forecast.hpp"
#include "forecast/goal.hpp"
#include "forecast/life_cycle/goal.hpp"
#include "results/report/goal_report.hpp"
#include "results/report/report.hpp"
#include "results/store.hpp"
#include "scenarios/study.hpp"
#include "simulation/planning.hpp"
#include "simulation/replicates.hpp"
#include "simulation/summary.hpp"
#include "src/driver.hpp"
#include "src/threads.hpp"
#include "support/error.hpp"
#include "support/stop.hpp"
