// Files of measured pairs: each is read rightly, or refused with its line and the cause.

#include "Support.hpp"
#include "detail/Stroma_Columns.hpp"

namespace Stroma::test {
namespace {

using Numbers = std::vector<double>;

Numbers pairsOf(const std::string& text, const detail::Names& columns = {}) {
  return detail::parseColumns(text, "f", columns).pairs;
}

TEST(Columns, AreFoundBetweenTitlesAndRemarks) {
  for (const char* text :
       {",T,k\n,0,54\n,800,27\n", "304 stainless\nT,k\n0,54\n800,27\n",
        "304 stainless\n0 54\n800 27\n", "0,54\n800,27\n\nSource: Smith, 2019\n",
        "0 54\n800 27\nfrom page 12\n", "2\n0 54\n800 27\n", "T\tk\n0\t\t54\n800\t27\n",
        "0,54\t\n800,27\t\n", "0 , 54\n800 27\n", "#T,k\n0,54\n#400,42\n800,27\n",
        "# RT,60\nT;k;note\n0;54;as cast\n800;27;\n", "Test 3 of 2024\n\nT k\n0 54 # ok\n800 27\n"})
    EXPECT_EQ(pairsOf(text), (Numbers{0, 54, 800, 27})) << text;
  EXPECT_EQ(pairsOf("0,1\n1,2\n2,4\n"), (Numbers{0, 1, 1, 2, 2, 4}));
  EXPECT_EQ(pairsOf("0;1.010\n0.5;2\n"), (Numbers{0, 1.01, 0.5, 2}));
}

TEST(Columns, AreChosenByHeaderOrNumber) {
  const Numbers pairs{0, 300, 10, 340};
  const std::string three = "time (s),mass (g),wall (K)\n0,50.0,300\n10,49.5,340\n";
  EXPECT_EQ(pairsOf(three, {"time (s)", "wall (K)"}), pairs);
  EXPECT_EQ(pairsOf(three, {"1", "3"}), pairs);
  EXPECT_EQ(pairsOf("# wall (K)  mass  time (s)\n300 1 0\n340 2 10\n", {"time (s)", "wall (K)"}),
            pairs);
  EXPECT_EQ(pairsOf("date;t;gap;T\n2024-01-01 10:00;0;;300\n2024-01-01 10:01;10;n/a;340\n;;5;\n",
                    {"t", "T"}),
            pairs);
  EXPECT_EQ(pairsOf("t,a,\"T, wall\"\n0,1,300\n10,2,340\n", {"t", "T", "wall"}), pairs);
  EXPECT_TRUE(refuses([&] { pairsOf(three, {"1", "2", "3"}); }, "two columns, not 3"));
  EXPECT_EQ(pairsOf("T,200,300\n0,1,300\n10,2,340\n", {"T", "300"}), pairs);
  EXPECT_EQ(pairsOf("0,1\n0,300\n10,340\n", {"0", "1"}), pairs);
  EXPECT_EQ(pairsOf(",0,1\n0,0,300\n1,10,340\n", {"0", "1"}), pairs);
  EXPECT_TRUE(refuses([&] { pairsOf(three); },
                      R"(f:2: "0,50.0,300" has 3 columns, not two. Choose two with Columns)"));
  EXPECT_TRUE(refuses(
      [&] {
        pairsOf(three, {"time", "3"});
      },
      R"y(the headers "time (s)", "mass (g)")y"));
}

TEST(Columns, LoseNoRowAndGuessNoNumber) {
  for (const auto& [text, message] : std::vector<std::pair<std::string, std::string>>{
           {"T\tk\r\n1,5\t10\r\n2,5\t\r\n3,5\t12\r\n", R"(f:3: "2,5" lacks a number)"},
           {"T;cp\n20;460\n700;1.010\n900;650\n",
            R"(f:3: "700;1.010" could have a decimal point, or one before thousands)"},
           {"20\t460\n700\t1.010\n", "f:2:"},
           {"0,1\n300,54\n400,42\n", R"(f:1: "0,1" could be the header)"},
           {"0,1\n1.0,2.0\n2.0,3.0\n", "f:1:"},
           {"T (C)\tk (W/mK)\nRT\t54\n400\t42\n800\t27\n",
            R"(f:2: "RT 54" has "RT" where a number should be)"},
           {"RT,54\n400,42\n800,27\n", "f:1:"},
           {"T,k\n0,about 54\n400,42\n800,27\n", R"(f:2: "0,about 54" has "about 54")"},
           {"2O 54\n400 42\n800 27\n", "f:1:"},
           {"T k\ncold 54\n400 42\n800 27\n", "f:2:"},
           {"T;k\n0;54\n#NV;10\n800;27\n", R"(f:3: "#NV;10" has "#NV")"},
           {"0;54\n800;27\n#WERT!;10\n", "f:3:"},
           {"0,54\n###,10\n800,27\n", "f:2:"},
           {"0 54\n800 27\n900\n", "f:3:"},
           {"0 54\n800 27\n900 n/a\n", "f:3:"},
           {"0,54\n400,42\nsecond run\n800,27\n", "f:3:"},
           {"0,54\n400,42,5\n800,27\n", "f:2:"}})
    EXPECT_TRUE(refuses([text = text] { pairsOf(text); }, message)) << text;
}

TEST(Aerofoils, AreReadInTheirUsualForms) {
  const std::string selig = "1 0\n0.3 0.06\n0 0\n0.3 -0.06\n1 0\n";
  const std::string sides = "\n0 0\n0.3 0.06\n1 0\n\n0 0\n0.3 -0.06\n1 0\n";
  const auto pointsOf = [](const std::string& text) { return detail::parsePoints(text, "f", {}); };
  for (const std::string& text : {"0012 NACA\n" + selig, "my wing\nNACA 0012\n" + selig,
                                  "ISES\n-2 3 -2.5 3\n" + selig, selig + "\nfrom a drawing\n"})
    EXPECT_EQ(pointsOf(text), (Numbers{1, 0, 0.3, 0.06, 0, 0, 0.3, -0.06, 1, 0})) << text;
  EXPECT_EQ(pointsOf("Lednicer\n3. 3.\n" + sides),
            (Numbers{1, 0, 0.3, 0.06, 0, 0, 0, 0, 0.3, -0.06, 1, 0}));
  EXPECT_TRUE(
      refuses([&] { pointsOf("Lednicer\n4. 3.\n" + sides); }, "f:2: \"4. 3.\" counts the points"));
}

}  // namespace
}  // namespace Stroma::test
