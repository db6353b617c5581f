#include <gmock/gmock.h>

#include "haltere/datasets/results/trajectory_reader.h"
#include "haltere/datasets/sequences/imu_reader.h"
#include "haltere/datasets/tables/table_rows.h"

#include "support/input_error.h"
#include "support/property.h"
#include "support/temporary_folder.h"

namespace haltere {
namespace {

using testing::AllOf;
using testing::HasSubstr;
using Fields = std::vector<std::string>;

constexpr TimeNs kEpochNs = 1403636584763555584;

struct ImuFile {
  std::string rows;  ///< As Haltere writes them.
  std::string warning;
};

ImuFile ReadImuText(const std::string& text, const ImuFormat& format = {}) {
  const TemporaryFolder folder;
  ImuReader reader(folder.Write("data.csv", text), format);
  ImuFile file;
  while (reader.next()) file.rows += ImuRow(reader.Take());
  file.warning = reader.Warning().value_or("");
  return file;
}

std::string ImuErrorOf(const std::string& text) {
  return InputErrorOf([&] { ReadImuText(text); });
}

std::string PlainImuRow(int index) {
  return ImuRow({kEpochNs + index * TimeNs{5'000'000}, {0.5, -1, 0.25 * index}, {1, 2, 9.5}});
}

std::string PlainImuRows(int first, int end) {
  std::string text;
  for (int i = first; i < end; ++i) text += PlainImuRow(i);
  return text;
}

/// One way to save a table, drawn at random.
class Dialect {
 public:
  Dialect() {
    if (!has_header_) return;
    for (int i = 7; i > 0; --i) std::swap(order_[i], order_[AnyInteger(0, i)]);
  }

  std::string Save(const std::vector<ImuSample>& samples) const {
    const std::array<std::string, 4> units = {" [ns]", " (us)", "_ms", "[s]"};
    std::string text = AnyInteger(0, 1) == 0 ? "" : "Flight 7, outdoors" + line_end_ + line_end_;
    if (has_header_) {
      text += Line({"Time" + (AnyInteger(0, 1) == 0 ? units.at(unit_) : ""), "gyro_x", "GyroY",
                    "w_RS_S_z [rad s^-1]", "ax", "acc.y", "linear_acceleration_z", "temperature"});
    }
    for (const ImuSample& sample : samples) {
      std::string stamp = std::to_string(sample.t_ns);
      if (unit_ > 0) stamp.insert(stamp.size() - 3 * unit_, ".");
      Fields fields = {stamp};
      std::istringstream numbers(ImuRow(sample).substr(20));
      for (std::string number; std::getline(numbers, number, ',');) fields.push_back(number);
      fields.back().pop_back();
      fields.emplace_back("21.5");
      for (std::string& field : fields) std::ranges::replace(field, '.', decimal_mark_);
      text += Line(fields) + (AnyInteger(0, 5) == 0 ? line_end_ : "");
    }
    return Encoded(text);
  }

 private:
  static std::string AnyOf(const Fields& choices) {
    return choices.at(AnyInteger(0, static_cast<int>(choices.size()) - 1));
  }

  std::string Line(const Fields& fields) const {
    std::string line;
    for (const int column : order_) {
      line.append(line.empty() ? "" : separator_)
          .append(quote_)
          .append(fields[column])
          .append(quote_);
    }
    return line + line_end_;
  }

  static std::string Encoded(const std::string& text) {
    const std::string mark = AnyOf({"", "\xEF\xBB\xBF", "\xFF\xFE", "\xFE\xFF"});
    if (mark.size() != 2) return mark + text;
    std::string wide = mark;
    for (const char letter : text)
      wide += mark[0] == '\xFF' ? std::string{letter, 0} : std::string{0, letter};
    return wide;
  }

  std::string separator_ = AnyOf({",", ", ", ";", "\t", " ", "   "});
  std::string line_end_ = AnyOf({"\n", "\r\n", "\r"});
  std::string quote_ = AnyOf({"", "", "\""});
  char decimal_mark_ = separator_[0] != ',' && AnyInteger(0, 1) == 0 ? ',' : '.';
  int unit_ = AnyInteger(0, 3);
  bool has_header_ = AnyInteger(0, 2) > 0;
  std::array<int, 8> order_ = {0, 1, 2, 3, 4, 5, 6, 7};
};

TEST(TableProperties, EveryWayOfSavingReadsAsTheCleanFile) {
  ExpectProperty(
      [] {
        std::vector<ImuSample> samples(AnyInteger(3, 12));
        std::string clean;
        for (std::size_t i = 0; i < samples.size(); ++i) {
          samples[i] = {kEpochNs + static_cast<TimeNs>(i) * 5'000'000 + AnyInteger(0, 999),
                        AnyVector(3), AnyVector(20)};
          clean += ImuRow(samples[i]);
        }
        const std::string text = Dialect().Save(samples);
        RC_LOG(text);
        const ImuFile file = ReadImuText(text);
        RC_ASSERT(file.rows == clean);
        RC_ASSERT(file.warning.empty());
      },
      1000);
}

TEST(TableProperties, RepeatedAndSwappedRowsComeOutInOrder) {
  ExpectProperty([] {
    Fields rows;
    for (int i = 0; i < 150; ++i)
      rows.insert(rows.end(), AnyInteger(0, 9) == 0 ? 2 : 1, PlainImuRow(i));
    for (std::size_t i = 0; i + 20 < rows.size(); i += 20)
      std::swap(rows[i], rows[i + AnyInteger(0, 19)]);
    std::string text;
    for (const std::string& row : rows) text += row;
    RC_ASSERT(ReadImuText(text).rows == PlainImuRows(0, 150));
  });
}

TEST(Tables, LongFilesReadTheSameAcrossBlocksAndEncodings) {
  const std::string clean = PlainImuRows(0, 6000);
  std::string wide = "\xFF\xFE";
  for (const char letter : clean) {
    if (letter == '\n') wide += {'\r', 0};
    wide += {letter, 0};
  }
  EXPECT_EQ(ReadImuText(wide).rows, clean);
}

TEST(Tables, CountEachKindOfRepairInOneWarning) {
  const ImuFile file = ReadImuText(
      ImuHeader() + PlainImuRows(0, 10) + PlainImuRow(9) + PlainImuRow(11) + PlainImuRow(10) +
      "1403636584823555584,nan,0,0,0,0,9\n" + PlainImuRows(13, 200) + PlainImuRow(20) + "14036365");
  EXPECT_EQ(file.rows, PlainImuRows(0, 12) + PlainImuRows(13, 200));
  EXPECT_THAT(file.warning, AllOf(HasSubstr("data.csv:12: "), HasSubstr("1 repeated"),
                                  HasSubstr("1 out of order"), HasSubstr("1 far out of order"),
                                  HasSubstr("2 not finite or cut short")));
}

TEST(Tables, RefuseWhatIsBeyondRepairWithTheLineAndTheCause) {
  EXPECT_THAT(ImuErrorOf("#t,a\n1,2,3,4,5,6\n2,2,3,4,5,6\n"), HasSubstr(":2: expected 7 columns"));
  EXPECT_THAT(ImuErrorOf("1,2,3,x,5,6,7\n"),
              HasSubstr(":1: column 4 must be a finite number, not 'x'"));
  EXPECT_THAT(ImuErrorOf("2024-01-01T12:00,2,3,4,5,6,7\n"), HasSubstr("must be a time in s, ms"));
  EXPECT_THAT(ImuErrorOf(PlainImuRows(1000, 1900) + PlainImuRows(0, 300)),
              HasSubstr(":901: time jumps back"));
  EXPECT_THAT(ImuErrorOf("1,2\n" + std::string(100'000, '1')), HasSubstr(":2: the line is longer"));
  EXPECT_THAT(ImuErrorOf("1.40364E+18,0,0,0,0,0,9\n1.40364E+18,0,0,0,0,0,8\n"),
              HasSubstr(":1: the stamps were rounded, as by a spreadsheet"));
  EXPECT_THAT(ImuErrorOf("1403640000000000000,0,0,0,0,0,9\n1403640000000000000,0,0,0,0,0,8\n"),
              HasSubstr("spreadsheet"));
  EXPECT_THAT(ImuErrorOf("t,ax,ay,az,p,q,r\n1,0,0,9,0,0,0\n"),
              HasSubstr(":1: the header is ambiguous: 'ax' is not in its usual place"));
  EXPECT_THAT(ImuErrorOf("t,n,wx,gx,wy,wz,ax,ay,az\n1,0,0,0,0,0,0,0,9\n"),
              HasSubstr("both 'wx' and 'gx'"));
  EXPECT_THAT(InputErrorOf([] { return ImuReader("absent.csv"); }),
              HasSubstr("absent.csv: cannot open: No such file"));
  EXPECT_THAT(InputErrorOf([] { return ImuReader("."); }), HasSubstr("found a folder"));
}

TEST(Tables, TellTheUnitOfStampsThatStartNearZero) {
  const std::string expected = "0,0,0,0,0,0,9\n5000000,0,0,0,0,0,9\n";
  for (const std::string step : {"5000000", "5000", "5", "0.005"}) {
    EXPECT_EQ(ReadImuText("0,0,0,0,0,0,9\n" + step + ",0,0,0,0,0,9\n").rows, expected) << step;
  }
  EXPECT_EQ(ReadImuText(ImuHeader() + "0,0,0,0,0,0,9\n0.005,0,0,0,0,0,9\n").rows, expected);
}

TEST(Tables, TakeTheSensorsOwnStampFromARosExport) {
  EXPECT_EQ(
      ReadImuText(
          "%time,field.header.stamp,field.angular_velocity.x,field.angular_velocity.y,"
          "field.angular_velocity.z,field.angular_velocity_covariance0,field.linear_acceleration.x,"
          "field.linear_acceleration.y,field.linear_acceleration.z\n9,7,1,2,3,0,4,5,6\n")
          .rows,
      "7,1,2,3,4,5,6\n");
}

TEST(ImuFormat, ConvertsUnitsOrderAndAxes) {
  const std::string row = "7,180,0,0,0,0,1\n";
  const std::string converted = ImuRow({7, {std::numbers::pi, 0, 0}, {0, 0, 9.80665}});
  EXPECT_EQ(ReadImuText(row, {GyroUnit::kDegrees, AccelUnit::kG}).rows, converted);
  const std::string header = "t,wx [deg/s],wy,wz,ax (G),ay,az\n";
  EXPECT_EQ(ReadImuText(header + row).rows, converted);
  EXPECT_EQ(ReadImuText(header + row, {GyroUnit::kRadians, AccelUnit::kMetres}).rows, row);
  EXPECT_EQ(
      ReadImuText("7,1,2,3,4,5,6\n",
                  {.order = ImuOrder::kAccelFirst, .gyro_axes = "y,-x,z", .accel_axes = "z,x,y"})
          .rows,
      "7,5,-4,6,3,1,2\n");
  EXPECT_THAT(InputErrorOf([&] { ReadImuText(row, {.gyro_axes = "x,x,z"}); }),
              HasSubstr("gyro_axes must be"));
  for (const Mat3& mapping : AxisMappings()) EXPECT_EQ(ParseAxes(FormatAxes(mapping)), mapping);
}

TEST(Trajectories, KeepTheirQuaternionOrderHoweverTheyAreSaved) {
  const TemporaryFolder folder;
  const auto read = [&](const std::string& name, const std::string& text) {
    return TrajectoryReader(folder.Write(name, text)).Next().value();
  };
  for (const auto& [name, text] : std::vector<std::pair<std::string, std::string>>{
           {"a.txt", "2.5 1 2 3 0.6 0 0 0.8\n"},
           {"a.tum", "2,5;1;2;3;0,6;0;0;0,8\n3;1;2;3;0;0;0;1\n"},
           {"a.csv", "2500000000,1,2,3,0.8,0.6,0,0\n"},
           {"a.csv", "2500000000\t1\t2\t3\t0.8\t0.6\t0\t0\n2550000000\t1\t2\t3\t1\t0\t0\t0\n"},
           {"a.csv", "qx,qy,qz,qw,time [ms],x,y,z\n0.6,0,0,0.8,2500,1,2,3\n"}}) {
    const TrajectoryRow row = read(name, text);
    EXPECT_EQ(row.t_ns, 2'500'000'000) << text;
    EXPECT_LT(row.T_world_imu.Minus({Quat(0.8, 0.6, 0, 0), {1, 2, 3}}).norm(), 1e-12) << text;
  }
}

TEST(Stamps, KeepTheirFractionFromASecondColumn) {
  const std::string rows =
      "1700000000995000000,1,2,3,4,5,6\n1700000001000000007,1,2,3,4,5,6\n1700000001005000000,1,2,3,"
      "4,5,6\n";
  const auto spelled = [](const std::string& before, int divisor) {
    std::string text;
    for (const int ns : {995'000'000, 7, 5'000'000})
      text += before + (ns > 9e8 ? "1700000000," : "1700000001,") + std::to_string(ns / divisor) +
              ",1,2,3,4,5,6\n";
    return text;
  };
  for (const char* names :
       {"#sec,nsec", "secs,nsecs", "stamp.sec,stamp.nanosec", "time [s],time [ns]"})
    EXPECT_EQ(ReadImuText(names + std::string(",wx,wy,wz,ax,ay,az\n") + spelled("", 1)).rows, rows)
        << names;
  EXPECT_EQ(ReadImuText("Time,header.stamp.secs,header.stamp.nsecs,wx,wy,wz,ax,ay,az\n" +
                        spelled("9.5,", 1))
                .rows,
            rows);
  EXPECT_THAT(ReadImuText("tv_sec,tv_usec,wx,wy,wz,ax,ay,az\n" + spelled("", 1000)).rows,
              HasSubstr("1700000000995000000,"));
  EXPECT_EQ(ReadImuText("1700000001,5,1,2,3,4,5,6\n1700000001,5000005,1,2,3,4,5,6\n").rows,
            "1700000001000000005,1,2,3,4,5,6\n1700000001005000005,1,2,3,4,5,6\n");
  EXPECT_EQ(ReadImuText("nsec,wx,wy,wz,ax,ay,az,sec\n7,1,2,3,4,5,6,2\n").rows,
            "2000000007,1,2,3,4,5,6\n");
  EXPECT_EQ(ReadImuText("t_s,t_ns,wx,wy,wz,ax,ay,az\n0.005,5000000,1,2,3,4,5,6\n").rows,
            "5000000,1,2,3,4,5,6\n");
}

TEST(Headers, MayStartWithALabelOrProse) {
  for (const std::string start :
       {"# format: ", "# timestamp format: ", "# columns = ", "# the log has ", "% fields:"}) {
    EXPECT_EQ(ReadImuText(start + "t_ns ax ay az wx wy wz extra\n7 4 5 6 1 2 3 0\n").rows,
              "7,1,2,3,4,5,6\n")
        << start;
  }
  EXPECT_EQ(ReadImuText("# id t_ns ang_vel_x ang_vel_y ang_vel_z lin_acc_x lin_acc_y lin_acc_z\n0 "
                        "7 1 2 3 4 5 6\n")
                .rows,
            "7,1,2,3,4,5,6\n");
}

}  // namespace
}  // namespace haltere
