#pragma once

#include "forecast/mixed_stock/mixed_stock.hpp"
#include "support/table.hpp"

namespace runrecon::inline mixed_stock {

/// Tables: `choices`, `stocks`, `estimates`, `trade_off`, `chains`, `draws`. Throws InputError,
/// with the cause, if the chains are not good.
Document mixed_stock_goal(const MixedStockData& data, const MixedStockOptions& options = {});

}  // namespace runrecon::inline mixed_stock
