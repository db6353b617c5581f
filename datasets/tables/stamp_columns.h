#pragma once

#include <span>

#include "haltere/datasets/tables/table_layout.h"

namespace haltere {

// Finding the one or two columns that hold a table's stamps.

using Fields = std::vector<std::string_view>;

/// The numbers in one column, from the rows that have one there.
std::vector<double> NumbersAt(std::span<const Fields> rows, std::size_t place);
std::vector<double> StepsOf(const std::vector<double>& numbers);
bool AreWhole(const std::vector<double>& numbers);

/// The columns that a header may mean for the stamp. Only the sensor's own stamp is given where
/// the header also has the time at which a recorder got the message.
std::vector<std::size_t> StampPlacesIn(const Fields& header);

/// The column that names the fraction of the seconds at `place`, as "nsec" does beside "sec".
std::optional<StampFraction> FractionNamedIn(const Fields& header, std::size_t place);

/// The column after `place`, if its values show it to be the fraction of the seconds there.
std::optional<StampFraction> UnnamedFraction(std::span<const Fields> rows, std::size_t place);

/// Settles `layout.fraction` by the first rows, which can refute a header or stand in for one.
void SettleFraction(std::span<const Fields> rows, TableLayout& layout);

/// For a table without names: finds stamps that stand behind a counter, or behind the values.
void FindDisplacedStamps(std::span<const Fields> rows, TableLayout& layout);

}  // namespace haltere
