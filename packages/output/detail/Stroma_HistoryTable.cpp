#include "detail/Stroma_HistoryTable.hpp"

#include "detail/Stroma_Layout.hpp"
#include "detail/Stroma_Names.hpp"
#include "detail/Stroma_Text.hpp"

#include <fmt/format.h>

namespace Stroma::detail {

HistoryTable::HistoryTable(const Case& job)
    : hasNamedFields_(job.problem.flow || !job.problem.fields.empty()) {
  for (std::size_t i = 0; i < job.outputs.probes.size(); i += 2)
    probes_.push_back({job.outputs.probes[i], job.outputs.probes[i + 1]});
}

void HistoryTable::add(const Result& result) {
  const double time = result.time.value();
  std::vector<Heading> headings{{"t", 0}};
  std::string row = fmt::format("{}", time);
  for (const FieldResult& entry : result.fields) {
    const auto addColumn = [&](const std::string& name, double value) {
      headings.push_back({hasNamedFields_ ? entry.name + '_' + name : name, 0});
      row += csvCell(value);
    };
    const std::vector<Sample> samples = entry.field.sample(probes_);
    for (std::size_t i = 0; i < samples.size(); ++i)
      addColumn(fmt::format("probe_{}", i + 1), samples[i].value);
    addColumn("integral", entry.field.integral());
    for (const std::string& name : entry.field.layout().patchwork().boundaries().names())
      addColumn("influx_" + name, entry.influxes.at(name));
  }
  const auto addAnswer = [&](const std::string& name, double value) {
    headings.push_back({name, 0});
    row += csvCell(value);
  };
  for (const auto& [wall, force] : result.forces) {
    addAnswer("force_x_" + wall, force.x);
    addAnswer("force_y_" + wall, force.y);
    addAnswer("outflow_" + wall, result.outflows.at(wall));
  }
  for (const QuantityResult& quantity : result.quantities) addAnswer(quantity.name, quantity.value);
  if (heading_.empty()) heading_ = csvHeader(headings);
  // After a new start, the old rows stay until it has passed them.
  rows_.erase(time > previous_ ? rows_.upper_bound(previous_) : rows_.lower_bound(time),
              rows_.upper_bound(time));
  rows_[previous_ = time] = row;
}

std::string HistoryTable::text(double until) const {
  std::string all = heading_.empty() ? "t\n" : heading_;
  for (auto row = rows_.begin(); row != rows_.upper_bound(until); ++row) all += row->second + '\n';
  return all;
}

}  // namespace Stroma::detail
