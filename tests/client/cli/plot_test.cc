#include <gmock/gmock.h>

#include "client/cli/plot/axis.h"
#include "client/cli/plot/gnuplot.h"

namespace wolff::cli {
namespace {

TEST(Gnuplot, ReadsAnyTextAsItself) {
  std::string text = "'' `echo a` @m \"; $1 \\n 0\\ τ7";
  for (char c = ' '; c <= '~'; ++c) text += {c, '7'};
  EXPECT_EQ(
      RunGnuplot(Canvas::For("a.svg", ""), "set print '-'\nprint " + GnuplotString(text) + "\n"),
      text + "\n");
}

TEST(Scale, AShortLogarithmicAxisHasEnoughTicks) {
  for (const double min : {1e-9, 0.7, 2.2, 15.0}) {
    for (const double ratio : {1.0001, 1.05, 1.5, 2.0, 4.5, 30.0, 999.0}) {
      const std::vector<double> ticks = Scale{min, min * ratio, true}.Ticks();
      EXPECT_THAT(ticks.size(), testing::AllOf(testing::Ge(3), testing::Le(10)))
          << min << " " << ratio;
    }
  }
}

TEST(Scale, LongLabelsOnAShortAxisGetFewerTicks) {
  EXPECT_DOUBLE_EQ((Scale{2.1977, 2.2063}.TickStep(100)), 0.001);
  EXPECT_DOUBLE_EQ((Scale{2.1977, 2.2063}.TickStep(45)), 0.002);
  EXPECT_DOUBLE_EQ((Scale{-0.3, 8.3}.TickStep(45)), 1);
  for (const double span : {1e-7, 0.0101, 0.99, 1.0, 2.1, 4.9, 7e9}) {
    for (const double characters : {0.0, 30.0, 300.0}) {
      EXPECT_THAT((span / Scale{-3, -3 + span}.TickStep(characters)),
                  testing::AllOf(testing::Ge(1.99), testing::Le(10.01)))
          << span << " " << characters;
    }
  }
}

TEST(Figure, AGuideHasItsSlopeAndPassesJustUnderThePointsInItsRange) {
  Figure figure = {.traces = {Trace()}};
  for (const auto& [x, y] : {std::pair{1.0, 0.01}, {2.0, 8.0}, {4.0, 16.0}}) {
    v1::Point& point = *figure.traces[0].curve.add_points();
    point.set_x(x);
    point.set_y(y);
  }
  const v1::Curve line = GuideTrace(figure, 2, {.min = 1.5}).curve;
  EXPECT_DOUBLE_EQ(line.points(0).x(), 2);
  EXPECT_DOUBLE_EQ(line.points().rbegin()->x(), 4);
  for (const v1::Point& point : line.points()) {
    EXPECT_DOUBLE_EQ(point.y(), 0.9 * point.x() * point.x());
  }
}

TEST(Figure, RoundsLabelsOnlyWhileTheyStayDistinct) {
  Figure figure = {.traces = {Trace(), Trace()}};
  figure.traces[0].curve.set_label("T=2.269185 h=0.0004641588834");
  figure.traces[1].curve.set_label("T=2.269185 h=0.0004641588899");
  RoundLabels(figure);
  EXPECT_EQ(figure.traces[0].curve.label(), "T=2.269185 h=0.0004641588834");
  figure.traces.pop_back();
  RoundLabels(figure);
  EXPECT_EQ(figure.traces[0].curve.label(), "T=2.269185 h=0.0004642");
}

TEST(Scale, SurroundsASinglePoint) {
  Figure figure = {.traces = {Trace()}};
  figure.traces[0].curve.add_points();
  const Scale x = HorizontalScale(figure);
  EXPECT_DOUBLE_EQ(x.Fraction(0), 0.5);
  EXPECT_DOUBLE_EQ(VerticalScale(figure, x).Fraction(0), 0.5);
}

}  // namespace
}  // namespace wolff::cli
